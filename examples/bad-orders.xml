<orders>
  <order id="1">
    <placed>2030-01-30</placed><shipped>2030-02-02</shipped><total>-5</total>
  </order>
  <order id="2">
    <placed>2030-02-01</placed><total>0.20</total>
  </order>
  <order id="01">
    <placed>2030-02-03</placed><shipped>2030-01-03</shipped><total>7</total>
  </order>
</orders>
