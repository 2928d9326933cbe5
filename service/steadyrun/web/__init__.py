"""The HTTP API and the live page.

Other rooms may use `server`.
"""
