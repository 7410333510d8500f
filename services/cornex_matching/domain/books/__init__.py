"""The rules of the order books. Start at `engine`, which carries out the commands that `validation` has accepted."""
