from cornex_cli.main import main

main()
