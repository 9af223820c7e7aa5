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

  <artifactId>schemas</artifactId>
  <description>Records, the topic catalogue, and the types that stages share.</description>

  <dependencies>
    <dependency>
      <groupId>org.apache.avro</groupId>
      <artifactId>avro</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- Avro regenerates only the classes of a changed file. Those of files that import it would
           keep the old schema, and silently drop its new fields. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.1.0</version>
        <executions>
          <execution>
            <phase>initialize</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <dependset>
                  <srcfileset dir="src/main/avro"/>
                  <targetfileset dir="${project.build.directory}/generated-sources/avro"/>
                </dependset>
              </target>
            </configuration>
          </execution>
          <!-- Avro's schema language cannot say that a record implements an interface. -->
          <execution>
            <id>seal-table-entries</id>
            <phase>process-sources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <replaceregexp match="^public class (.*) \{$" replace="public non-sealed class \1, TableEntry {" byline="true" encoding="UTF-8">
                  <fileset dir="${project.build.directory}/generated-sources/avro/io/interlock/records" includes="Rule.java Group.java Meter.java"/>
                </replaceregexp>
                <replaceregexp match="^(public class .*SpecificRecord) \{$" replace="\1, io.interlock.records.TableEntryHolder {" byline="true" encoding="UTF-8">
                  <fileset dir="${project.build.directory}/generated-sources/avro/io/interlock/records" includes="Write.java WantedEntry.java update/HeldEntry.java"/>
                </replaceregexp>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.apache.avro</groupId>
        <artifactId>avro-maven-plugin</artifactId>
        <version>${avro.version}</version>
        <executions>
          <execution>
            <goals>
              <goal>idl</goal>
            </goals>
            <configuration>
              <stringType>String</stringType>
              <createSetters>false</createSetters>
              <gettersReturnOptional>true</gettersReturnOptional>
              <optionalGettersForNullableFieldsOnly>true</optionalGettersForNullableFieldsOnly>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
