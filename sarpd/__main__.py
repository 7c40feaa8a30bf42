from sarpd.cli import main

main()
