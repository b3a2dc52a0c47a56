<!DOCTYPE r [<!ELEMENT r EMPTY> <!ENTITY e SYSTEM "shipment/inner/c.xml">]>
<r>&e;</r>
