"""What every page stands on: session, URL, navigation, sidebar and widgets."""
