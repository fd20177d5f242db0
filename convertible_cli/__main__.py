from convertible_cli.cli.main import main

main()
