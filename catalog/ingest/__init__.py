"""Use case: a file, checked and converted, joins the catalog."""
