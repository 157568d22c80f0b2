"""The master function for real or complex parameters: its series and their bounds."""
