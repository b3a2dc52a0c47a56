import module namespace prices = "urn:example:prices" at "prices.xqm";
declare variable $since as xs:integer external := 0;

for $book in //book[@year >= $since]
group by $topic := $book/topic
order by $topic
return <topic name="{ $topic }">{ prices:euros(sum($book/price)) }</topic>
