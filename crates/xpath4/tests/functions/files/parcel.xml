<parcel xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
        xsi:noNamespaceSchemaLocation="parcel.xsd">
  <code>p1</code>
  <weight>2.50</weight>
  <note xsi:nil="true"/>
</parcel>
