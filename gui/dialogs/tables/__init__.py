"""What the dialogs that read a table share."""
