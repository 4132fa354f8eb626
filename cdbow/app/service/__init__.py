"""`cdbow serve`: the HTTP API, the page and the SMS help line. Start reading at `application`."""
