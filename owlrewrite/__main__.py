from owlrewrite.cli import main

main()
