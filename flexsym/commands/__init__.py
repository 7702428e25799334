"""The work behind each command. The command line imports these only when one is run, so that --help is quick."""
