<configuration>
  <!-- No appender: tests provoke warnings on purpose, and read them with CapturedBridgeWarnings. -->
  <root level="WARN"/>
</configuration>
