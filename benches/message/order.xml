<?xml version="1.0" encoding="UTF-8"?>
<order id="A-20417" priority="high" currency="EUR">
  <header>
    <sent>2026-03-14T09:26:53Z</sent>
    <source system="web" region="north"/>
    <trace>7f3a9c1e-52b4-4d08-a6e1-0c9d84b7f215</trace>
  </header>
  <customer id="C-881" tier="gold">
    <name>Harbour Supplies &amp; Repairs</name>
    <email>orders@harbour.example</email>
    <address type="billing"><street>Quay 4</street><city>Bergen</city><country>NO</country></address>
    <address type="shipping"><street>Dock 19</street><city>Tromsø</city><country>NO</country></address>
  </customer>
  <lines>
    <line number="1" sku="SKU-00417" category="rigging">
      <description>Mooring rope, 12 mm</description>
      <quantity>2</quantity>
      <price>34.50</price>
    </line>
    <line number="2" sku="SKU-01930" category="rigging">
      <description>Brass shackle</description>
      <quantity>12</quantity>
      <price>4.20</price>
    </line>
    <line number="3" sku="SKU-02288" category="books">
      <description>Tide tables</description>
      <quantity>1</quantity>
      <price>12.50</price>
    </line>
    <line number="4" sku="SKU-03051" category="safety">
      <description>Hand flare</description>
      <quantity>6</quantity>
      <price>9.90</price>
    </line>
    <line number="5" sku="SKU-04476" category="paint">
      <description>Deck varnish, 1 l</description>
      <quantity>3</quantity>
      <price>27.00</price>
    </line>
    <line number="6" sku="SKU-04902" category="lighting">
      <description>Storm lantern</description>
      <quantity>1</quantity>
      <price>58.00</price>
    </line>
  </lines>
  <payment method="invoice" days="30"><total>330.30</total></payment>
  <shipping carrier="coastal" insured="true"/>
  <note>Urgent: deliver before the ferry leaves on Friday, and call the harbour office on arrival.</note>
</order>
