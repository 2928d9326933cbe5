"""What is shown or handed over: every JSON document, trends and exports."""
