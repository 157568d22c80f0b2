"""The error bounds of a pulse, Lemmas 13.1 to 13.8. Nothing here knows how a solution was found."""
