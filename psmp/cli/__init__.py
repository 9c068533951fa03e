"""The command line: `app` has the subcommands, and `flags` what they share."""
