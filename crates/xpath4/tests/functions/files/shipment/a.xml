<a>one</a>
