<!DOCTYPE r [<!ELEMENT r (#PCDATA)>]>
<r>valid</r>
