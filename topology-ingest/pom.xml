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

  <artifactId>topology-ingest</artifactId>
  <description>Turns files and feeds into one validated, ordered view of each network.</description>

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
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-csv</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-text</artifactId>
    </dependency>
  </dependencies>
</project>
