"""Reading a file of results, in any of the forms in which people save one."""
