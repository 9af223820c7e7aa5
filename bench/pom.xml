<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.interlock</groupId>
    <artifactId>interlock</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>bench</artifactId>
  <description>Every benchmark, its workloads and plots.</description>

  <dependencies>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>schemas</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>journal</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>dataplane</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>topology-ingest</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>te-stream</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>policy-stream</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>update-stream</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>switch-bridge</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>lab</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-clients</artifactId>
    </dependency>
    <dependency>
      <groupId>org.jgrapht</groupId>
      <artifactId>jgrapht-core</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.ortools</groupId>
      <artifactId>ortools-java</artifactId>
    </dependency>
  </dependencies>
</project>
