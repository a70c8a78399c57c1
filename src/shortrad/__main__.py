from shortrad.cli import main

raise SystemExit(main())
