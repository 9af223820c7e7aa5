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

  <artifactId>update-stream</artifactId>
  <description>Turns targets into rule operations, and releases them as switches acknowledge.</description>

  <dependencies>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>schemas</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>dataplane</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.ortools</groupId>
      <artifactId>ortools-java</artifactId>
    </dependency>
    <dependency>
      <groupId>org.jgrapht</groupId>
      <artifactId>jgrapht-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>topology-ingest</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>policy-stream</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.interlock</groupId>
      <artifactId>te-stream</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
