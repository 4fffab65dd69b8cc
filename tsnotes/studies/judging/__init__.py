"""The figures of "How to judge a method" and "Referee your own method"."""
