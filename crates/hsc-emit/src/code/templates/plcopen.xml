<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201">
  <fileHeader companyName="hsc" productName="hsc" productVersion="${version}" creationDateTime="1970-01-01T00:00:00"/>
  <contentHeader name="${prefix}_project">
    <coordinateInfo>
      <fbd><scaling x="1" y="1"/></fbd>
      <ld><scaling x="1" y="1"/></ld>
      <sfc><scaling x="1" y="1"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes>
${types}    </dataTypes>
    <pous>
${units}    </pous>
  </types>
  <instances>
    <configurations>
@if program
      <configuration name="${prefix}_configuration">
        <resource name="${prefix}_resource">
          <task name="${prefix}_task" interval="T#10ms" priority="1">
            <pouInstance name="${prefix}_instance" typeName="${program}"/>
          </task>
        </resource>
      </configuration>
@end
    </configurations>
  </instances>
</project>
