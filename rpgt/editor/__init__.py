"""The editor: a page in the browser, a server on this computer, and workers that do the mathematics."""
