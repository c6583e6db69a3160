from parallel_ea.cli import main

main()
