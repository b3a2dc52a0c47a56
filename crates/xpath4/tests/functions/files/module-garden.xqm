(: A library module for the cases of fn:load-xquery-module. :)
module namespace garden = "urn:garden";

declare variable $garden:beds as xs:integer external := 3;
declare %private variable $garden:plants-in-bed := 10;

declare function garden:plants($spare as xs:integer := 0) as xs:integer {
  garden:planted() + $spare
};

declare %private function garden:planted() as xs:integer {
  $garden:beds * $garden:plants-in-bed
};
