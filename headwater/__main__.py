from headwater._cli import main

main()
