module namespace prices = "urn:example:prices";

declare function prices:euros($amount as xs:decimal) as xs:string {
  format-number($amount, "0.00 €")
};
