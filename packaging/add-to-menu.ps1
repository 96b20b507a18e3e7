# Adds the bundle that this file is in to the Start menu, for this user.
$link = Join-Path ([Environment]::GetFolderPath("Programs")) "emgbench.lnk"
$shortcut = (New-Object -ComObject WScript.Shell).CreateShortcut($link)
$shortcut.TargetPath = Join-Path $PSScriptRoot "emgbench.exe"
$shortcut.Description = "Bench instrument for myoelectric prostheses"
$shortcut.Save()
Write-Output "emgbench is now in the Start menu."
