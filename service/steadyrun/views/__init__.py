"""What is shown or handed over: every JSON document, trends and exports.

Other rooms may use `bands`, `calc`, `charts`, `check`, `conditions`, `description`, `diagram`, `export`, `handover`,
`json_text`, `log`, `loop_check`, `monitoring`, `periods`, `plots`, `probe`, `published_changes`, `reloading`,
`replay`, `report`, `runs`, `signals`, `status`, `titles`, `trends`, `verify`.
"""
