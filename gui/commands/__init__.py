"""What the actions of the window do: the questions they ask, and the dialogs they open."""
