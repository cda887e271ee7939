"""The fair bound: the most quality that an exactly fair strategy can have."""
