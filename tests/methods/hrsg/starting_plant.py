"""Readings for the starting plan at which both balances agree, by the start of each channel's name."""

PLANT = {
    "barometer": 14.6,
    "dry_bulb": 68,
    "humidity": 50,
    "power": 86,
    "fuel_flow": 42_300,
    "feedwater_flow": 310_000,
    "feedwater_pressure": 1080,
    "feedwater_temperature": 230,
    "steam_pressure": 900,
    "steam_temperature": 941,
    "drum_pressure": 945,
    "drum_level": 1,
    "turbine_exhaust": 1000,
    "TE1": 1000,
    "TE2": 345,
}
