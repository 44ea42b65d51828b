from l2o.app.cli.main import main

main()
