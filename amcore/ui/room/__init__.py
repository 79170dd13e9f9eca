"""The class game on Play: a student's seat, and the lecturer's projector."""
