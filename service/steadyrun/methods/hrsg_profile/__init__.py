"""Pinch, approach and temperature profile of an unfired single-pressure HRSG.

This is a design estimate, not a test code. It follows V. Ganesh, "Heat Recovery Steam Generators for Energy
Conservation" (Oklahoma State University, 1992), and adds the measured side.
"""

from steadyrun.methods.hrsg_profile.method import HrsgProfile

METHOD = HrsgProfile()
