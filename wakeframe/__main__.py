from wakeframe.cli import main

main()
