from sunledger.cli import main

main()
