"""Tables as people have them: from a file to sheets (`reader`), to a table (`layout`), to values (`columns`)."""
