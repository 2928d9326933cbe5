"""Where things stand in a recording: its header, the role of each column, its statements and its whole rows."""
