<orders xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <order id="1">
    <placed>2030-01-30</placed><shipped>2030-02-02</shipped><total>0.10</total>
  </order>
  <order id="2" currency="CHF">
    <placed>2030-02-01</placed><shipped xsi:nil="true"/><total>0.20</total>
  </order>
</orders>
