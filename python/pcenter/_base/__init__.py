"""What every part uses: errors, types, checks of arguments, safe writing, optional packages."""
