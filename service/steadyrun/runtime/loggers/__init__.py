"""Other loggers as devices (docs/loggers.md): their scans on our ticks, at once or as late readings."""
