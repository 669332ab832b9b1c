from symrel.cli.app import main

main()
