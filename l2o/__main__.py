from l2o.cli.main import main

main()
