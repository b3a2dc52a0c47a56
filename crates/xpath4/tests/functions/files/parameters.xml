<cases xmlns:o="http://www.w3.org/2010/xslt-xquery-serialization" xmlns:own="v">
  <case n="valid">
    <o:serialization-parameters>
      <o:indent value=" yes "/>
      <o:standalone value="omit"/>
      <o:cdata-section-elements value="a Q{u}b own:c"/>
      <o:use-character-maps>
        <o:character-map character="x" map-string="&amp;"/>
        <own:ignored/>
      </o:use-character-maps>
      <own:ignored/>
    </o:serialization-parameters>
  </case>
  <case n="wrong-value">
    <o:serialization-parameters>
      <o:indent value="maybe"/>
    </o:serialization-parameters>
  </case>
  <case n="no-value">
    <o:serialization-parameters>
      <o:indent/>
    </o:serialization-parameters>
  </case>
  <case n="unknown-attribute">
    <o:serialization-parameters>
      <o:indent value="no" width="2"/>
    </o:serialization-parameters>
  </case>
  <case n="no-namespace">
    <o:serialization-parameters>
      <indent value="no"/>
    </o:serialization-parameters>
  </case>
  <case n="no-mapping">
    <o:serialization-parameters>
      <o:use-character-maps><o:indent/></o:use-character-maps>
    </o:serialization-parameters>
  </case>
  <case n="mapped-twice">
    <o:serialization-parameters>
      <o:use-character-maps>
        <o:character-map character="x" map-string="&amp;"/>
        <o:character-map character="x" map-string="&amp;"/>
      </o:use-character-maps>
    </o:serialization-parameters>
  </case>
  <case n="given-twice">
    <o:serialization-parameters>
      <o:indent value="no"/>
      <o:indent value="no"/>
    </o:serialization-parameters>
  </case>
</cases>
