<r><xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="shipment/a.xml"/></r>
