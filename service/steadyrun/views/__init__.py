"""What is shown or handed over: every JSON document, trends and exports.

Other rooms may use `bands`, `calc`, `charts`, `conditions`, `description`, `export`, `log`, `periods`, `plots`,
`probe`, `replay`, `report`, `runs`, `signals`, `status`, `trends`, `verify`.
"""
