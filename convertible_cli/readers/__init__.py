"""Files in, an Instance out. All coping with messy files lives here."""
