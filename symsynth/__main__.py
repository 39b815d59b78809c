from symsynth.cli.main import run

run()
