<?xml version="1.0" encoding="UTF-8"?>
<shelf xmlns="urn:example:shelf">
  <book id="b1" year="2019">
    <title>Tide Tables</title>
    <topic>sailing</topic>
    <price>12.50</price>
  </book>
  <book id="b2" year="2023">
    <title>Salt &amp; Rye</title>
    <topic>baking</topic>
    <price>24.00</price>
  </book>
  <book id="b3" year="2024">
    <title>Knots, Briefly</title>
    <topic>sailing</topic>
    <price>8.75</price>
  </book>
</shelf>
