"""What each command shows in a terminal. A view turns a stored record into Rich renderables."""
